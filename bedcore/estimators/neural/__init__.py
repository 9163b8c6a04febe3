"""The torch code behind the learned estimators. Each trains once for all candidates."""
