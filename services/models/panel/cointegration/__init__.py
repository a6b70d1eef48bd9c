"""`panel.cointegration`: the tests of Kao and Pedroni."""
