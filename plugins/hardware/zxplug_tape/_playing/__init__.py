"""The mechanism: a head that follows the pulses, the motor, and the loudspeaker."""
