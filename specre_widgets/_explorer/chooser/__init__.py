"""The chooser: from a file to the arguments of `read`, by pointing."""

from .form import Form
from .page import Chooser

__all__ = ["Chooser", "Form"]
