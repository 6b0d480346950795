read_globals = {
  "ARDOUR", "AudioEngine", "C", "Evoral", "Session", "close_session", "create_session", "load_session",
}
