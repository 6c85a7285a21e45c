"""`python -m ldpckit`."""

from ldpckit.cli.app import main

if __name__ == "__main__":
    main()
