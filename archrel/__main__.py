"""Where the `archrel` command starts."""


def main() -> None:
    from archrel.cli.main import run

    run()


if __name__ == "__main__":
    main()
