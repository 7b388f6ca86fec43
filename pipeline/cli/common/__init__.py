"""What several commands share: naming instances and folders, checking outputs, and printing."""
