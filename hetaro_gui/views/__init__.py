"""Views of the run. Each follows the session and changes nothing."""

from hetaro_gui.views.quick_import import import_pyqtgraph

import_pyqtgraph()
