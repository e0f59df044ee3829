"""The frozen objects that an assessment hands on. The JSON, the results schema and the workbook all follow them."""
