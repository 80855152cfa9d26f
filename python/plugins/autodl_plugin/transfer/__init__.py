"""How media is fetched: ranges, streams side by side, and limits. src/download/transfer/ is the other end."""
