"""scikit-learn pipelines on its bundled data: the error on held-back rows against the numbers that a model stores."""

import math
from functools import cache
from typing import Any

import numpy as np

import moea_c as mc

from .problem import Design, Problem


@cache
def _split(name: str, n_train: int, n_test: int) -> tuple[np.ndarray, ...]:
    from sklearn import datasets

    X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    train, test, _ = np.split(np.random.default_rng(0).permutation(len(y)), [n_train, n_train + n_test])
    return X[train], y[train], X[test], y[test]


def _classify(d: Design) -> list[float]:
    from sklearn import decomposition, feature_selection, neighbors, svm, tree

    X, y, X_test, y_test = (part / 16 if part.ndim > 1 else part for part in _split("digits", 200, 300))
    size = 0
    if d["reduce"] == "pca":
        pca = decomposition.PCA(d["components"], whiten=d["whiten"], svd_solver="covariance_eigh").fit(X)
        X, X_test, size = pca.transform(X), pca.transform(X_test), pca.components_.size
    elif d["reduce"] == "select":
        kept = np.argsort(-np.nan_to_num(feature_selection.chi2(X, y)[0]), kind="stable")[: d["pixels"]]
        X, X_test, size = X[:, kept], X_test[:, kept], len(kept)
    model: Any
    if d["model"] == "tree":
        model = tree.DecisionTreeClassifier(max_depth=d["depth"], min_samples_leaf=d["leaf"], random_state=0).fit(X, y)
        size += 3 * model.tree_.node_count
    elif d["model"] == "knn":
        model = neighbors.KNeighborsClassifier(d["neighbours"], weights=d["weights"], algorithm="brute").fit(X, y)
        size += X.size
    else:
        model = svm.SVC(C=d["C"], kernel=d["kernel"], gamma=d["gamma"] or 1, degree=d["degree"] or 1, coef0=1).fit(X, y)
        size += (model.coef_ if d["kernel"] == "linear" else model.support_vectors_).size
    return [float(np.mean(model.predict(X_test) != y_test)), math.log10(size)]


def classifier() -> Problem:
    """Handwritten digits, with an optional reduction of the pixels and one of three models."""
    bounds = {
        "reduce": mc.Choice(["none", "pca", "select"]),
        "components": mc.Integer(2, 30, when={"reduce": ["pca"]}),
        "whiten": mc.Choice([False, True], when={"reduce": ["pca"]}),
        "pixels": mc.Integer(3, 50, when={"reduce": ["select"]}),
        "model": mc.Choice(["tree", "knn", "svc"]),
        "depth": mc.Integer(3, 14, when={"model": ["tree"]}),
        "leaf": mc.Integer(1, 20, log=True, when={"model": ["tree"]}),
        "neighbours": mc.Integer(1, 30, log=True, when={"model": ["knn"]}),
        "weights": mc.Choice(["uniform", "distance"], when={"model": ["knn"]}),
        "C": mc.Real(0.01, 100, log=True, when={"model": ["svc"]}),
        "kernel": mc.Choice(["linear", "rbf", "poly"], when={"model": ["svc"]}),
        "gamma": mc.Real(1e-3, 3, log=True, when={"kernel": ["rbf", "poly"]}),
        "degree": mc.Integer(2, 4, when={"kernel": ["poly"]}),
    }
    return Problem("classifier", bounds, _classify)


def _regress(d: Design) -> list[float]:
    from sklearn import kernel_approximation, linear_model, preprocessing, svm, tree

    X, y, X_test, y_test = _split("diabetes", 200, 242)
    X, X_test = ((part - X.mean(axis=0)) / X.std(axis=0) for part in (X, X_test))
    y, y_test = ((part - y.mean()) / y.std() for part in (y, y_test))
    size = 1
    if d["features"] == "products":
        step = preprocessing.PolynomialFeatures(interaction_only=d["mixed_only"], include_bias=False).fit(X)
        X, X_test = step.transform(X), step.transform(X_test)
    elif d["features"] == "landmarks":
        step = kernel_approximation.Nystroem(gamma=d["reach"], n_components=d["landmarks"], random_state=0).fit(X)
        X, X_test, size = step.transform(X), step.transform(X_test), step.components_.size
    model: Any
    if d["model"] == "linear":
        share = {"l1": 1, "both": d["l1_share"]}.get(d["penalty"])
        model = linear_model.ElasticNet(d["alpha"], l1_ratio=share, tol=0.01) if share else None
        model = (model or linear_model.Ridge(d["alpha"] * len(X))).fit(X, y)
        size += np.count_nonzero(model.coef_)
    elif d["model"] == "tree":
        model = tree.DecisionTreeRegressor(max_leaf_nodes=d["leaves"], min_samples_leaf=d["leaf"], random_state=0)
        size += 3 * model.fit(X, y).tree_.node_count
    else:
        model = svm.SVR(C=d["C"], epsilon=d["epsilon"], gamma=d["gamma"]).fit(X, y)
        size += model.support_vectors_.size
    return [float(np.mean((model.predict(X_test) - y_test) ** 2)), math.log10(size)]


def regressor() -> Problem:
    """The progress of diabetes, with optional derived features and one of three models."""
    bounds = {
        "model": mc.Choice(["linear", "tree", "svr"]),
        "features": mc.Choice(["plain", "products", "landmarks"], when={"model": ["linear", "tree"]}),
        "mixed_only": mc.Choice([False, True], when={"features": ["products"]}),
        "landmarks": mc.Integer(3, 60, log=True, when={"features": ["landmarks"]}),
        "reach": mc.Real(1e-3, 1, log=True, when={"features": ["landmarks"]}),
        "penalty": mc.Choice(["l1", "l2", "both"], when={"model": ["linear"]}),
        "alpha": mc.Real(1e-3, 3, log=True, when={"model": ["linear"]}),
        "l1_share": mc.Real(0.05, 0.95, when={"penalty": ["both"]}),
        "leaves": mc.Integer(2, 40, log=True, when={"model": ["tree"]}),
        "leaf": mc.Integer(1, 40, when={"model": ["tree"]}),
        "C": mc.Real(0.01, 30, log=True, when={"model": ["svr"]}),
        "epsilon": mc.Real(0.05, 1.5, when={"model": ["svr"]}),
        "gamma": mc.Real(1e-3, 1, log=True, when={"model": ["svr"]}),
    }
    return Problem("regressor", bounds, _regress)
