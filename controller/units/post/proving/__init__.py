"""The guided proving of a post by MP 1347-14-2021."""
