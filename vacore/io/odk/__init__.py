"""A raw ODK or Kobo export to answers, by the rules in the text files here."""
