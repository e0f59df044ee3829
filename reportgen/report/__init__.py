"""Results become charts, pages and files. Nothing is calculated here."""
