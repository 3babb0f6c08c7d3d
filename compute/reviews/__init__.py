"""Review a screenshot: predict how people will perceive it, and suggest what to change."""
