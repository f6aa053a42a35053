"""Services that know nothing of missions: the cache folder, child processes and variants."""
