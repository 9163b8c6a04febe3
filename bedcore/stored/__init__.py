"""What users keep: scenario files, links and studies, with every migration from an earlier
format.
"""
