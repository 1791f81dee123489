"""The third stage: from columns in their roles to a study."""
