"""Wind files become a station's tables. Nothing here touches the database, so any worker can do it."""
