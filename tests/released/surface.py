"""Lists what a checkout offers to programs: `python surface.py CHECKOUT > fefc820.json`.

The test reads the same descriptions from today's code, under the same names.
"""

import dataclasses
import inspect
import json
import sys
from importlib import import_module
from pathlib import Path

WITH_ALL = ("designs", "designs.metrics", "designs.surrogates", "experiments.campaign", "testfunctions")
# Every public name that these folders and modules define.
WHOLE = ("designs/parts/*.py", "experiments/campaign/*.py", "designs/stopping.py")
IN_THE_DOCS = ("designs:score", "designs:plot", "designs:read_runs", "experiments.cli.main:main")


def resolve(reference):
    module, _, name = reference.partition(":")
    return getattr(import_module(module), name)


def parameters(function):
    """Each as [name, kind, default]. A default that is no plain value is only said to be there."""

    def default(value):
        return repr(value) if isinstance(value, int | float | str | tuple | None) else "optional"

    return [
        [each.name, each.kind.name, None if each.default is each.empty else default(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    if inspect.isfunction(thing):
        return {"call": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    inherited = dir(BaseException) if issubclass(thing, BaseException) else ()
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = {}
    for name in sorted({*dir(thing), *fields}):
        if name == "__call__" or not (name.startswith("_") or name in inherited):
            member = getattr(thing, name, None)
            members[name] = parameters(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
    built = not inherited and inspect.isfunction(thing.__init__)
    return {"call": parameters(thing) if built else [], "members": members}


def options(method):
    return {field.name: repr(field.default) for field in dataclasses.fields(method)}


def commands():
    """For each command, its arguments in order and its flags, with their defaults."""
    import typer

    group = typer.main.get_command(resolve("experiments.cli.main:app"))
    context, found = typer.Context(group), {}
    for name in group.list_commands(context):
        found[name] = {"arguments": [], "flags": {}}
        for each in group.get_command(context, name).params:
            about = "required" if each.required else str(each.default)
            if each.param_type_name == "argument":
                found[name]["arguments"].append(about)
            else:
                found[name]["flags"] |= dict.fromkeys([*each.opts, *each.secondary_opts], about)
    return found


def main(root):
    sys.path.insert(0, str(root))
    import testfunctions
    from designs import registry
    from designs.surrogates.catalogue import TYPES

    def dotted(file):
        return ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")

    references = [f"{module}:{name}" for module in WITH_ALL for name in import_module(module).__all__]
    for module in (dotted(file) for pattern in WHOLE for file in sorted(root.glob(pattern))):
        own = vars(import_module(module)).items()
        references += [f"{module}:{k}" for k, v in own if k[0] != "_" and getattr(v, "__module__", "") == module]
    methods = {name: registry.find(name) for name in registry.method_files()}
    sections = {
        "names": {reference: describe(resolve(reference)) for reference in [*references, *IN_THE_DOCS]},
        "methods": {k: {"class": f"{v.__module__}:{v.__name__}", "options": options(v)} for k, v in methods.items()},
        "commands": commands(),
        "lists": {
            "modules": sorted(dotted(f) for p in ("designs", "experiments/c[al]*") for f in root.glob(f"{p}/**/*.py")),
            "models": list(TYPES),
            "functions": testfunctions.names(),
        },
    }
    # A line an entry, so that the file can be searched.
    lines = {k: ",\n".join(f"  {json.dumps(a)}: {json.dumps(b)}" for a, b in v.items()) for k, v in sections.items()}
    print("{\n" + ",\n".join(f' "{name}": {{\n{body}\n }}' for name, body in lines.items()) + "\n}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
