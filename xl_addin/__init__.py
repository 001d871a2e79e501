"""coplan in live Excel. The Optimize button calls `main`; nothing else here is public."""


def main() -> None:
    """Solve the workbook in which the button was clicked."""
    from xl_addin.button import clicked  # late, so that installing and worker processes never load xlwings

    clicked()
