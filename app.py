"""Imagescape: `create_app()` builds the dashboard and `main()` runs a command."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

# Every command and worker process imports this file, so Dash is imported only when it is wanted.
if TYPE_CHECKING:
    from dash import Dash


def create_app() -> "Dash":
    """Build the Dash app. Call this once in a process. The app's `server` attribute is the WSGI application."""
    import dash

    import pages
    import server
    from components import shell
    from compute.settings import settings

    app = dash.Dash(
        __name__,
        server=server.create_server(),  # type: ignore[arg-type]
        assets_folder=str(Path(__file__).parent / "assets"),
        assets_path_ignore=["^js$"],  # these are modules, which shell.dress links
        requests_pathname_prefix=settings().prefix,
        routes_pathname_prefix="/",
        use_pages=True,
        routing_callback_inputs={shell.VISIT: dash.Input(shell.VISIT, "data")},
        pages_folder="",
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        title="Imagescape",
        update_title=None,
        index_string=shell.DOCUMENT,
        health_endpoint="health",
        add_log_handler=False,
        on_error=shell.show_error,
    )
    shell.dress(app)
    pages.register_pages()
    app.server.test_client().get("/health")  # Dash sets itself up in its first request, which others must not overtake
    return app


def main(arguments: list[str] | None = None) -> int:
    """Run the command that the arguments name, which by default are those of the process, and return its exit code."""
    import cli

    return cli.run(sys.argv[1:] if arguments is None else arguments, create_app)


if __name__ == "__main__":
    sys.exit(main())
