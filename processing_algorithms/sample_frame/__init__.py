"""Sample frame: from hydrography to reaches."""
