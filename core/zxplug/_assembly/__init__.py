"""From a machine file to plugins that are ready to attach: imported, checked and in order."""
