"""Reading a calculation's result."""


def codes(result, key="breaches"):
    return [finding["code"] for finding in result[key]]
