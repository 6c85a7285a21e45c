"""Everything in public_surface.txt was released, and must keep working. Only ever add lines to it.

`python -m tests.test_public_surface` prints today's surface.
"""

import dataclasses
import inspect
from pathlib import Path

import typer

import ldpckit
import ldpckit.testing
from ldpckit.cli.app import build_app
from ldpckit.decoding.plugins import hooks, registry
from ldpckit.kernels.settings import Settings

RECEIVED = ("Point", "CycleCounts", "TransportBlock", "Estimate", "TrappingSet")


def signature_of(function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return signature.replace(parameters=bare, return_annotation=signature.empty)


def library():
    for module in (ldpckit, ldpckit.testing):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if name in ("LdpcError", "hookimpl", *RECEIVED):
                yield path  # these are received or applied, never built
            else:
                yield f"{path}{signature_of(thing)}"
            if inspect.isclass(thing) and name != "LdpcError":
                fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
                for member in sorted({*dir(thing), *(field.name for field in fields)}):
                    if not member.startswith("_"):
                        value = getattr(thing, member, None)
                        yield f"{path}.{member}{signature_of(value) if callable(value) else ''}"
    yield from (f"hook {name}" for name in dir(hooks) if name.startswith("ldpckit_"))
    yield from (f"option {f.name}={f.default!r}" for f in dataclasses.fields(Settings))
    for name, algorithm in registry.algorithms().items():
        if algorithm.package == "ldpckit":
            yield f"algo {name}{signature_of(algorithm.function)}"


def command_line():
    for name, command in typer.main.get_command(build_app()).commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"ldpckit {name} {flag}"


def test_the_public_surface_is_the_pinned_one():
    pinned = Path(__file__).with_name("public_surface.txt").read_text("utf-8").splitlines()
    assert sorted([*library(), *command_line()]) == sorted(pinned)


if __name__ == "__main__":
    print(*library(), *command_line(), sep="\n")
