"""Constants that the method no longer has."""

# Programs and projects may still name them, to no effect.
REMOVED = """
near_bayes near_discriminant fraction_steps far_bayes far_discriminant
far_demographic far_prior far_start far_temperature known_bayes
known_discriminant known_temperature known_half off_spread background_doubt neighbour_sharpness
pooling significant near_margin far_margin whole_flags whole_share near_slips stray_flags
proof_prior proof_widening rough_temperature bayes_share even_share label_temperature label_deaths
usual_misses sure_share sure_temperature count_temperature known_count_temperature
soft_worth unlike_any least_departure least_raise hallmark_lead doubt_scale near_fraction_error
far_fraction_error conflict label_error start_share fraction_deaths
""".split()  # noqa: SIM905
