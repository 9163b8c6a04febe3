"""The dashboard's parts. A scenario's page is made of the four modules here; `views` has what one page needs."""


def __getattr__(name: str) -> object:
    if name != "gradient_views":  # Users' copies of pages/avo.py import it from here.
        raise AttributeError(name)
    from pages.components.views import gradient_views

    return gradient_views
