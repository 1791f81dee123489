"""What readers see of a survey: its summary, its report and its workbook."""
