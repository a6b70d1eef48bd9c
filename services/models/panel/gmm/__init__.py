"""`panel.gmm`: difference and system GMM for dynamic panels."""
