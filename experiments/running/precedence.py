"""The command wins: what it sets replaces what a study's sweep or cases would put in the same place."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .catalog import NAMED
from .configs import REPLACE, Changes, Config, KeyPath
from .sweeps import by_path, by_path_in_case, swept_values, value_at, written_cases


def command_wins(config: Config, given: Mapping[str, Any]) -> Config:
    """`given` has the command's own values by dotted key. A sweep or cases among them stay as they are."""
    leaves = by_path(given)
    own_sweep = {path[1:] for path, value in leaves.items() if path[0] == "sweep" and value is not None}
    sweep, cases = swept_values(config), [by_path_in_case(case) for case in written_cases(config)]
    own_cases = {path for case in cases for path in case} if "cases" in given else set()
    plain = [path for path in leaves if len(path) > 2 and path[0] in NAMED or path[0] in ("n", "lambda_c")]
    notices: dict[str, None] = {}

    def settled(changes: Changes, rivals: set[KeyPath]) -> Changes:
        kept = {}
        for path, value in changes.items():
            name = ".".join(path)
            if path in rivals:
                notices[f"The command's values of {name} replace the study's."] = None
            elif path[0] in given and len(path) > 2 and path[1] not in (config.resolved.get(path[0]) or {}):
                notices[f"The study varies {name}, which is left out with the {path[0]} {path[1]}."] = None
            else:
                kept[path] = value
                for each in plain:
                    kept[path] = _overridden(kept[path], path, each, config.written)
                if kept[path] != value:
                    notices[f"The command sets {name}, in place of the values that the study gives it."] = None
        return kept

    for path in [path for path in sweep if path not in own_sweep]:
        sweep[path] = [value for each in sweep[path] for value in settled({path: each}, own_cases).values()]
    if "cases" not in given:
        cases = [settled(case, own_sweep) for case in cases]
    if not notices:
        return replace(config, given=list(leaves))
    axes = {
        "sweep": {".".join(path): values for path, values in sweep.items() if values},
        "cases": [{".".join(path): value for path, value in case.items()} for case in cases],
    }
    changed = Config.of(config.written | axes, config.directory)
    return replace(changed, notices=[*config.notices, *notices], given=list(leaves))


def _overridden(value: Any, path: KeyPath, command: KeyPath, written: dict[str, Any]) -> Any:
    """A study's `value` for a path, once the command has set another path. `written` has the command's value."""
    shared = min(len(path), len(command))
    if path[:shared] != command[:shared]:
        return value
    if len(command) <= len(path) or not isinstance(value, dict | list):
        return value_at(written, path)
    part = command[len(path)]  # the command sets something inside the study's value
    if isinstance(value, list):
        return [_overridden(each, (*path, str(k)), command, written) for k, each in enumerate(value)]
    if part in value or value.get(REPLACE):  # otherwise merging the value leaves the command's in place
        return value | {part: _overridden(value.get(part), (*path, part), command, written)}
    return value
