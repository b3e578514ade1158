"""Where the `archrel` command starts."""

from archrel.isolation import isolate_command


def main() -> None:
    isolate_command()  # before anything is imported that the project could have a module for
    try:
        from archrel.cli.main import run

        run()
    except KeyboardInterrupt:  # while the command line was still loading
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
