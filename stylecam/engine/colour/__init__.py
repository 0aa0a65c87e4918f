"""From one picture's tones and colours to another's."""
