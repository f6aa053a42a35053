"""What every view is built from: theme, icons, dialogs, plots and input fields."""
