"""Who may do what on the broker, written as Mosquitto password and ACL files."""
