"""What analyze, review, explain, changes and backtest say."""
