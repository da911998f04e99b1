"""The estimators that follow scikit-learn's conventions."""
