"""Finding a command by its name, and laying out the help."""

import importlib
from importlib.util import find_spec

import click

COMMANDS_BY_JOB = {
    "Points in a map": ["locate", "count"],
    "Two maps together": ["overlay", "clip", "crosswalk", "apportion"],
    "One map": ["dissolve", "simplify", "borders", "neighbors", "traverse"],
    "Faults": ["check", "clean"],
    "Files and tables": ["info", "convert", "join", "build"],
    "Pictures and meshes": ["plot", "mesh"],
}
# What other tools call a job, and the command line that does it here.
_OTHER_NAMES = {
    ("union",): "overlay A B` (or `dcelkit dissolve MAP` for the features of one map)",
    ("intersect", "intersection"): "overlay A B --how intersection`",
    ("erase", "difference"): "clip MAP MASK --erase`",
    ("sjoin", "spatial-join"): "locate MAP POINTS` (or `dcelkit crosswalk A B` for polygons)",
    ("filter", "select"): 'convert MAP --where "pop > 1000"`',
    ("reproject", "proj", "to-crs"): "convert MAP --to-crs CRS`",
    ("make-valid", "makevalid", "repair"): "convert MAP --mend`",
}


class Commands(click.Group):
    """A command is imported only when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in COMMANDS_BY_JOB.values() for name in names]

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        name = "neighbors" if name == "neighbours" else name
        module = f"dcelkit.cli.commands.{name}"
        if not name.isalpha() or find_spec(module) is None:
            return None
        return getattr(importlib.import_module(module), name)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if not (ctx.resilient_parsing or name.startswith("-") or self.get_command(ctx, name)):
            raise click.UsageError(f"There is no command {name!r}.{self._advice(ctx, name)}", ctx)
        return super().resolve_command(ctx, args)

    def _advice(self, ctx: click.Context, name: str) -> str:
        import difflib

        name = name.lower().replace("_", "-")
        for names, line in _OTHER_NAMES.items():
            if name in names:
                return f" Use `dcelkit {line}."
        nearest = difflib.get_close_matches(name, self.list_commands(ctx), n=1)
        return f" Did you mean `dcelkit {nearest[0]}`?" if nearest else ""

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # the reader has had enough, which click would count as a failure
            return 0

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for job, names in COMMANDS_BY_JOB.items():
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(job):
                formatter.write_dl(
                    [(f"{name:9}", c.get_short_help_str(200)) for name, c in commands if c]
                )
