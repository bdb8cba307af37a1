"""Airline schedules in the format of the ROADEF 2009 challenge."""
