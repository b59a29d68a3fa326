"""scikit-learn's convention for reading and changing an estimator's options."""

import inspect
from typing import Any, Self

from ..errors import InputError, suggest


class Options:
    """The options are the arguments of the class's own `__init__`, so a subclass may add, drop or rename some."""

    _arguments: tuple[tuple[Any, ...], dict[str, Any]] = (), {}

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        self = super().__new__(cls)
        self._arguments = args, kwargs  # for a subclass that passes an argument on, and keeps no attribute for it
        return self

    def __repr__(self) -> str:
        """The call that makes this estimator, without the options that are at their defaults."""
        defaults = {name: each.default for name, each in inspect.signature(type(self).__init__).parameters.items()}
        changed = [
            f"{k}={v!r}" for k, v in self.get_params().items() if k not in defaults or repr(v) != repr(defaults[k])
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        """What scikit-learn's searches ask of an estimator. There is no y, since the outcome is in the data frame."""
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type=None, target_tags=TargetTags(required=False))

    def get_metadata_routing(self) -> Any:
        """With scikit-learn's metadata routing on, ask a search to pass on each argument of `fit` after the frame."""
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        for name in list(inspect.signature(self.fit).parameters)[1:]:  # type: ignore[attr-defined]
            request.fit.add_request(param=name, alias=True)
        return request

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The options by name. `deep` changes nothing, since no option is an estimator."""
        args, kwargs = self._arguments
        call = inspect.signature(self.__init__).bind_partial(*args, **kwargs)  # type: ignore[misc]
        call.apply_defaults()
        given: dict[str, Any] = {}
        for name, parameter in call.signature.parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                given |= call.arguments[name]
            elif parameter.kind is not parameter.VAR_POSITIONAL:
                given[name] = call.arguments.get(name)
        return {name: vars(self).get(name, value) for name, value in given.items()}

    def set_params(self, **params: Any) -> Self:
        """Change options, which are checked as in the constructor. An earlier fit is discarded."""
        known = self.get_params()
        if not inspect.getfullargspec(type(self).__init__).varkw:
            for name in params.keys() - known.keys():
                raise InputError(f"{type(self).__name__} has no option {name!r}. {suggest(name, known)}")
        self.__dict__ = vars(type(self)(**known | params))
        return self
