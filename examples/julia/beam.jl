# Julia goes on with the beam study of docs/embedding.md, through the shared library.
#
# Usage: julia beam.jl LIBRARY FILE, where LIBRARY is what mc.get_shared_library() gives.
const moea, path = ARGS

cause = zeros(UInt8, 516)  # a moea_error, which starts with its message
handle = Ref{Ptr{Cvoid}}()
status = @ccall moea.moea_open(path::Cstring, C_NULL::Ptr{Cvoid}, C_NULL::Ptr{Cvoid}, handle::Ptr{Ptr{Cvoid}},
                               cause::Ptr{UInt8})::Cint
status == 0 || error(unsafe_string(pointer(cause)))
study = handle[]
check(status) = status == 0 || error(unsafe_string(@ccall moea.moea_message(study::Ptr{Cvoid})::Cstring))

x, f, n = zeros(2), zeros(2), Ref{Csize_t}()
for _ in 1:20
    check(@ccall moea.moea_ask(study::Ptr{Cvoid}, 1::Csize_t, x::Ptr{Cdouble}, n::Ptr{Csize_t})::Cint)
    f .= x[1] * x[2], 1 / (x[1] * x[2]^3)
    check(@ccall moea.moea_tell(study::Ptr{Cvoid}, n[]::Csize_t, x::Ptr{Cdouble}, f::Ptr{Cdouble},
                                C_NULL::Ptr{Cdouble})::Cint)
end

check(@ccall moea.moea_get_pick(study::Ptr{Cvoid}, C_NULL::Ptr{Cdouble}, x::Ptr{Cdouble}, f::Ptr{Cdouble},
                                C_NULL::Ptr{Cdouble}, C_NULL::Ptr{Cint})::Cint)
println("width $(x[1]), height $(x[2])")
@ccall moea.moea_destroy(study::Ptr{Cvoid})::Cvoid
