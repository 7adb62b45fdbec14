"""The page for the warehouse office.

The browser holds all there is: the two exports, and the layout as the text of its file. It sends them with each
request, and gets back parts of the page, which `steps` renders from templates.
"""
