"""The sheets of .xlsx, .xls, .xlsb and .ods workbooks."""
