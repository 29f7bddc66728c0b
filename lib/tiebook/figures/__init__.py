"""The chapters' figures and tables. Nothing here simulates, or opens a stored result itself."""
