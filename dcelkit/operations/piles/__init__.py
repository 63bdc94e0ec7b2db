"""Valid shapes and unions, at a cost that does not grow with how deep features lie."""
