"""The machine: its cores, priorities, heap and clock, and which device is asked for."""
