"""How a face looks: colour and light."""
