"""nbgrader's settings for this course. Run nbgrader in this folder."""

c = get_config()  # noqa: F821 (nbgrader supplies it)

c.CourseDirectory.course_id = "specre"
c.ExecutePreprocessor.timeout = 300  # seconds for one cell; some solve a flow on a whole grid
