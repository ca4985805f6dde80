"""`python main.py ...` is the same as `hetaro ...`."""

from hetaro_gui.launch import main

if __name__ == "__main__":
    raise SystemExit(main())
