"""What the user can ask of the window, by hotkey or from the menu."""
