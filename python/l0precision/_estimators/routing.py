"""scikit-learn's metadata routing, for estimators that split their rows."""

from typing import Any

from sklearn.utils.metadata_routing import get_routing_for_object


def uses_groups(cv: Any) -> bool:
    """A splitter that does not say is taken to use them."""
    if not hasattr(cv, "get_metadata_routing"):
        return hasattr(cv, "split")
    return bool(get_routing_for_object(cv).split.requests.get("groups"))


class RoutesGroups:
    """Asks for `groups` when `cv` or `ar_order` uses them, unless `set_fit_request` settled it."""

    cv: Any

    def get_metadata_routing(self) -> Any:
        """What this estimator asks a pipeline or a search to pass to its methods."""
        routing = get_routing_for_object(super().get_metadata_routing())  # type: ignore[misc]
        if routing.fit.requests.get("groups") is None:
            # The splitter may know them by another name, and `fit` then gets those as `groups`.
            wanted = get_routing_for_object(self.cv).split.requests.get("groups", False)
            has_runs = bool(getattr(self, "ar_order", 0))
            routing.fit.add_request(param="groups", alias=wanted or has_runs)
        return routing
