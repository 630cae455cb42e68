# docker compose -f examples/compose.yaml up --build service
# docker compose -f examples/compose.yaml --profile tools run --rm send RESTART
services:
  service:
    build: ..
    read_only: true
    volumes:
      - control:/control
    # Just over wrapper.init.stop_deadline.
    stop_grace_period: 10s

  # Appends its arguments to the command file, as one command.
  send:
    build: ..
    profiles: [tools]
    volumes:
      - control:/control
    entrypoint: [sh, -c, 'echo "$$*" >> /control/commands', send]

volumes:
  control:
