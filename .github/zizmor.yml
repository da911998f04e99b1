rules:
  unpinned-uses:
    config:
      policies:
        # GitHub's own actions, the only ones in use, are pinned to a major version.
        actions/*: ref-pin
