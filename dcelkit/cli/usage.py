"""Help and wrong usage of one command."""

import re
import sys

import click

from dcelkit.support.messages import warn


def usage_error(message: str, example: str) -> click.UsageError:
    return click.UsageError(f"{message}\nExample: dcelkit {example}", click.get_current_context())


def require_piped(what: str, example: str) -> None:
    """Refuse to wait for standard input if that is a terminal."""
    if sys.stdin is None or sys.stdin.isatty():
        raise usage_error(f"{what} is missing: name a file, or pipe one in.", example)


class SharedOption(click.Option):
    """One that means the same in every command."""


class JobCommand(click.Command):
    """Its help has its own options first, and the shared ones under their own heading."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {"Options": [], "Shared options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                is_shared = isinstance(parameter, SharedOption) or "--help" in parameter.opts
                # A range is for the error message; in the help it reads like a formula.
                text = re.sub(r"\s*\[[^]]*x[<>][^]]*\]$", "", row[1])
                rows["Shared options" if is_shared else "Options"].append((row[0], text))
        for heading, listed in rows.items():
            if listed:
                with formatter.section(heading):
                    formatter.write_dl(listed)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.allow_extra_args = True
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        if (extra := super().parse_args(ctx, args)) and not ctx.resilient_parsing:
            message = f"Got unexpected extra argument {extra[0]!r}."
            if any(parameter.name == "path" for parameter in self.params):
                message += f" To write that file, give -o {extra[0]}"
            raise click.UsageError(message, ctx)
        for option in dict.fromkeys(given):
            takes_one = isinstance(option, click.Option) and not (option.multiple or option.is_flag)
            if takes_one and given.count(option) > 1 and not ctx.resilient_parsing:
                warn(f"{option.opts[-1]} is given more than once, and only the last counts")
        return []
