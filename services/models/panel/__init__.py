"""Panel data: regression, dynamic GMM and their tests."""
