"""Reading and writing users' files. Start reading at `contents.py`.

    Upload  ->  a known format, or a table that is guessed at  ->  Sheet  ->  Model, Stations or Events

A `Reading` holds the user's options for one file, and `Notes` collects what had to be assumed. Where the file could
mean two things, a reader raises a `QuestionError` rather than choose. The modules write `0 - x` to change a sign,
since `-x` would turn 0 into a "-0" that users would see.
"""
