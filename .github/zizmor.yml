rules:
  unpinned-uses:
    config:
      policies:
        # GitHub's own actions may follow a version tag; any other must be pinned to a commit.
        "actions/*": ref-pin
