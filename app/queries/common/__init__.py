"""What the queries share: their declaration, common parameters, name look-up, server limits and remarks."""
