"""`python -m stylecam`."""

from stylecam.cli import main

if __name__ == "__main__":
    main()
